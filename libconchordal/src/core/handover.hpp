#pragma once

#include <atomic>
#include <memory>

namespace conchordal {

/// Passes one object at a time from one thread to another, without a lock.
template <class Item>
class Handover {
public:
    Handover() = default;
    ~Handover() { take().reset(); }
    Handover(const Handover&) = delete;
    Handover& operator=(const Handover&) = delete;

    /// Destroys an item that was not taken, so the audio thread must see to it that there is none.
    void put(std::unique_ptr<Item> item) noexcept { item.reset(slot_.exchange(item.release())); }
    /// Null if there is nothing.
    std::unique_ptr<Item> take() noexcept { return std::unique_ptr<Item>(slot_.exchange(nullptr)); }
    [[nodiscard]] bool full() const noexcept { return slot_.load() != nullptr; }

private:
    std::atomic<Item*> slot_ = nullptr;
};

}  // namespace conchordal
