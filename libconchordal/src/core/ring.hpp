#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <optional>
#include <span>
#include <type_traits>
#include <vector>

namespace conchordal {

/// A queue of fixed capacity from one thread to one other, for runs of samples or plain messages.
/// Neither side ever waits, locks or allocates.
template <class Item>
class Ring {
    static_assert(std::is_trivially_copyable_v<Item>);

public:
    explicit Ring(std::size_t capacity) : items_(capacity) {}

    [[nodiscard]] std::size_t size() const noexcept {
        const std::size_t popped = popped_.load(std::memory_order_acquire);
        return pushed_.load(std::memory_order_acquire) - popped;
    }
    [[nodiscard]] std::size_t room() const noexcept { return items_.size() - size(); }

    /// Adds as many as fit, and returns that number.
    std::size_t push(std::span<const Item> items) noexcept {
        const std::size_t count = std::min(items.size(), room());
        const std::size_t pushed = pushed_.load(std::memory_order_relaxed);
        const std::size_t start = pushed % items_.size();
        const std::size_t unwrapped = std::min(count, items_.size() - start);
        std::copy_n(items.data(), unwrapped, items_.data() + start);
        std::copy_n(items.data() + unwrapped, count - unwrapped, items_.data());
        pushed_.store(pushed + count, std::memory_order_release);
        return count;
    }

    /// Takes as many as there are, up to the size of `items`, and returns that number.
    std::size_t pop(std::span<Item> items) noexcept {
        const std::size_t count = std::min(items.size(), size());
        const std::size_t popped = popped_.load(std::memory_order_relaxed);
        const std::size_t start = popped % items_.size();
        const std::size_t unwrapped = std::min(count, items_.size() - start);
        std::copy_n(items_.data() + start, unwrapped, items.data());
        std::copy_n(items_.data(), count - unwrapped, items.data() + unwrapped);
        popped_.store(popped + count, std::memory_order_release);
        return count;
    }

    /// False if it is full.
    bool push(const Item& item) noexcept {
        if (room() == 0) return false;
        const std::size_t pushed = pushed_.load(std::memory_order_relaxed);
        items_[pushed % items_.size()] = item;
        pushed_.store(pushed + 1, std::memory_order_release);
        return true;
    }

    std::optional<Item> pop() noexcept {
        if (size() == 0) return std::nullopt;
        const std::size_t popped = popped_.load(std::memory_order_relaxed);
        const Item item = items_[popped % items_.size()];
        popped_.store(popped + 1, std::memory_order_release);
        return item;
    }

private:
    std::vector<Item> items_;
    std::atomic<std::size_t> pushed_ = 0;
    std::atomic<std::size_t> popped_ = 0;
};

}  // namespace conchordal
