// Puts the heap on huge pages as it grows. Only our own programs link this file: a library must not replace new.

#include <cstdlib>
#include <new>

#include "base/memory.h"

void* operator new(std::size_t bytes) {
  void* memory = std::malloc(bytes > 0 ? bytes : 1);
  if (memory == nullptr) throw std::bad_alloc();
  if (bytes >= std::size_t{1} << 16U) specfrac::put_heap_on_huge_pages();
  return memory;
}

void operator delete(void* memory) noexcept { std::free(memory); }

void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
