#include "graphics/plot/picture_stack.hpp"

#include <cairo.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "core/error.hpp"

namespace conchordal {
namespace {

Raster decode_png(std::string_view bytes) {
    const auto read = [](void* source, unsigned char* data, unsigned int length) {
        std::string_view& rest = *static_cast<std::string_view*>(source);
        if (rest.size() < length) return CAIRO_STATUS_READ_ERROR;
        std::memcpy(data, rest.data(), length);
        rest.remove_prefix(length);
        return CAIRO_STATUS_SUCCESS;
    };
    const std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t*)> image(
        cairo_image_surface_create_from_png_stream(read, &bytes), cairo_surface_destroy);
    if (const cairo_status_t status = cairo_surface_status(image.get()); status != CAIRO_STATUS_SUCCESS)
        fail("cannot draw the picture: {}", cairo_status_to_string(status));
    Raster raster{static_cast<std::size_t>(cairo_image_surface_get_width(image.get())),
                  static_cast<std::size_t>(cairo_image_surface_get_height(image.get())),
                  {}};
    raster.pixels.resize(raster.width * raster.height);
    // Rows of four bytes a pixel have no padding.
    std::memcpy(raster.pixels.data(), cairo_image_surface_get_data(image.get()), 4 * raster.pixels.size());
    return raster;
}

std::string stack_png(std::string_view upper, std::string_view lower) {
    const Raster top = decode_png(upper);
    const Raster bottom = decode_png(lower);
    Canvas canvas(static_cast<int>(std::max(top.width, bottom.width)),
                  static_cast<int>(top.height + bottom.height));
    double y = 0;
    for (const Raster* part : {&top, &bottom}) {
        canvas.image(*part, {0, y, static_cast<double>(part->width), static_cast<double>(part->height)},
                     false);
        y += static_cast<double>(part->height);
    }
    return canvas.encode();
}

int side_of_svg(std::string_view svg, std::string_view attribute) {
    return std::stoi(std::string(svg.substr(svg.find(attribute) + attribute.size(), 8)));
}

/// Cairo numbers the letters of each picture from 0, so the names in one of the two must change.
std::string with_own_names(std::string_view svg) {
    std::string result(svg);
    for (const std::string_view mark : {" id=\"", "href=\"#", "url(#"}) {
        std::string renamed;
        std::size_t done = 0;
        for (std::size_t at = 0; (at = result.find(mark, done)) != std::string::npos; done = at + mark.size())
            renamed.append(result, done, at + mark.size() - done).append("lower-");
        result = renamed.append(result, done);
    }
    return result;
}

std::string stack_svg(std::string_view upper, std::string_view lower) {
    upper.remove_prefix(upper.find("<svg"));
    lower.remove_prefix(lower.find("<svg"));
    const int top = side_of_svg(upper, "height=\"");
    return fmt::format(R"svg(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{0}px" height="{1}px" viewBox="0 0 {0} {1}">
{2}<g transform="translate(0 {3})">
{4}</g>
</svg>
)svg",
                       std::max(side_of_svg(upper, "width=\""), side_of_svg(lower, "width=\"")),
                       top + side_of_svg(lower, "height=\""), upper, top, with_own_names(lower));
}

}  // namespace

std::string stack_pictures(std::string_view upper, std::string_view lower, ImageFormat format) {
    return format == ImageFormat::png ? stack_png(upper, lower) : stack_svg(upper, lower);
}

}  // namespace conchordal
