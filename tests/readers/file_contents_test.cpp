#include "support/file_contents.hpp"

#include <doctest/doctest.h>

#include "support/hash.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {

TEST_CASE("a file that is read in blocks has the hash of its bytes") {
  const Scratch scratch;
  for (const size_t size : {0, 5, 65536, 200001}) {
    std::string bytes;
    for (size_t number = 0; bytes.size() < size; ++number) {
      bytes += std::to_string(number);
    }
    bytes.resize(size);
    CHECK(hash_of_file(scratch.write("data", bytes)) == content_hash(bytes));
  }
  CHECK(hash_of_file(scratch.path("absent")).empty());
  CHECK(hash_of_file(scratch.path()).empty());
}

TEST_CASE("a folder's files come in order, without hidden ones and caches") {
  const Scratch scratch;
  for (const char* name : {"z", "m/b", "m/a", ".git/x", "m/.y", "__pycache__/p", "answers/q"}) {
    scratch.write(std::string("data/") + name, "");
  }
  CHECK(files_below(scratch.path("data"), scratch.path("data/answers")) ==
        std::vector{scratch.path("data/m/a"), scratch.path("data/m/b"), scratch.path("data/z")});
}

}  // namespace gridbrace::test
