// The ten formulas, for one double and for a register of them alike. Highway compiles a kernel once
// per instruction set, so this has no guard: include it inside a namespace that has declared
// `absolute`, `hyperbolic_tangent`, `twice_plus` and `double * Number` for its type of number.

/// Takes z = (x, y) one step on, for c = (a, b).
template <Fractal kFractal, class Number>
[[gnu::always_inline]] inline void iterate(Number& x, Number& y, Number a, Number b) {
    const Number xx = x * x;
    const Number yy = y * y;
    Number next_x = x;
    if constexpr (kFractal == Fractal::mandelbrot) {
        next_x = xx - yy + a;
        y = twice_plus(x * y, b);
    } else if constexpr (kFractal == Fractal::burning_ship) {
        next_x = xx - yy + a;
        y = twice_plus(absolute(x * y), b);
    } else if constexpr (kFractal == Fractal::tricorn) {
        next_x = xx - yy + a;
        y = b - 2 * (x * y);
    } else if constexpr (kFractal == Fractal::rectangle) {
        next_x = xx * x + x * yy - x * (a * a) + y * (b * b);
        y = xx * y + yy * y - x * (b * b) - y * (a * a);
    } else if constexpr (kFractal == Fractal::klingon) {
        next_x = absolute(xx * x) - 3 * yy * absolute(x) + a;
        y = 3 * xx * absolute(y) - absolute(yy * y) + b;
    } else if constexpr (kFractal == Fractal::mandelship) {
        const Number xy = x * y;
        next_x = xx * xx - 6 * xx * yy + yy * yy + 2 * a * (xx - yy) - 4 * b * xy + a * a - b * b + a;
        y = 4 * xx * xy - 4 * xy * yy + 4 * a * xy - 2 * b * yy + 2 * a * b + 2 * b * (a * a) + b;
    } else if constexpr (kFractal == Fractal::logistic) {
        next_x = a * x - a * xx + 2 * b * x * y + a * yy - b * y;
        y = a * y + b * x - b * xx + b * yy - 2 * a * x * y;
    } else {  // Three ways to fold z³.
        next_x = xx * x - 3 * x * yy;
        if constexpr (kFractal == Fractal::frog) next_x = absolute(next_x);
        if constexpr (kFractal == Fractal::frankenstein) next_x = hyperbolic_tangent(next_x);
        next_x = next_x + a;
        y = absolute(3 * xx * y - yy * y) + b;
    }
    x = next_x;
}

/// Calls `work.template operator()<fractal>()`, so that its loop is compiled once for each formula.
template <int kIndex = 0, class Work>
void with_formula(Fractal fractal, const Work& work) {
    if (fractal == static_cast<Fractal>(kIndex)) {
        work.template operator()<static_cast<Fractal>(kIndex)>();
    } else if constexpr (kIndex + 1 < static_cast<int>(kFractalNames.size())) {
        with_formula<kIndex + 1>(fractal, work);
    }
}
