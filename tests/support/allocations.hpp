#pragma once

#include <cstddef>

namespace conchordal::test {

/// Counts this thread's calls of `new` and `delete`, in any form, from its construction on.
/// Read it before CHECK, which allocates.
class AllocationCounter {
public:
    AllocationCounter() noexcept;
    [[nodiscard]] std::size_t count() const noexcept;

private:
    std::size_t start_;
};

template <class Work>
std::size_t allocations_in(const Work& work) {
    const AllocationCounter counter;
    work();
    return counter.count();
}

}  // namespace conchordal::test
