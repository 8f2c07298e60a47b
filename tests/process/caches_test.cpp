#include <doctest/doctest.h>
#include <sys/resource.h>

#include <filesystem>

#include "oracle/answer_cache.hpp"
#include "oracle/answer_store.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

constexpr size_t record_count = 5;

Fingerprint key(size_t number) { return fingerprint(std::to_string(number)); }

std::vector<double> values_of(size_t number) {
  return std::vector<double>(number % 3 + 1, 0.1 * static_cast<double>(number));
}

/// Writes the records, and returns their file's name within the scratch folder.
std::string fill(const Scratch& scratch) {
  AnswerStore store(scratch.path("store"));
  for (size_t number = 0; number < record_count; ++number) {
    store.add(key(number), values_of(number));
  }
  return std::filesystem::directory_iterator(scratch.path("store"))
      ->path()
      .lexically_relative(scratch.path());
}

/// How many of the records a new run finds. None may be wrong.
size_t count_found(const Scratch& scratch) {
  AnswerStore store(scratch.path("store"));
  store.refresh();
  size_t found = 0;
  for (size_t number = 0; number < record_count; ++number) {
    if (const auto values = store.find(key(number))) {
      CHECK(*values == values_of(number));
      ++found;
    }
  }
  return found;
}

}  // namespace

TEST_CASE("a store that is cut short anywhere keeps its whole records") {
  const Scratch scratch;
  const std::string name = fill(scratch);
  const std::string bytes = scratch.read(name);
  size_t whole = 0;
  for (size_t size = 0, next_end = 24 + 40; size <= bytes.size(); ++size) {
    if (size == next_end) {
      next_end += 32 + 8 * values_of(++whole).size();
    }
    scratch.write(name, bytes.substr(0, size));
    CHECK(count_found(scratch) == whole);
  }
  CHECK(whole == record_count);
}

TEST_CASE("a damaged byte costs its record only, and another format is ignored") {
  const Scratch scratch;
  const std::string name = fill(scratch);
  const std::string bytes = scratch.read(name);
  for (size_t place = 0; place < bytes.size(); ++place) {
    std::string damaged = bytes;
    damaged[place] ^= 0x10;
    scratch.write(name, damaged);
    CHECK(count_found(scratch) == (place < 24 ? 0 : record_count - 1));
  }
}

TEST_CASE("runs side by side see each other's records, even one that was half written") {
  const Scratch scratch;
  const std::string name = fill(scratch);
  const std::string bytes = scratch.read(name);
  scratch.write(name, bytes.substr(0, bytes.size() - 3));
  AnswerStore first(scratch.path("store"));
  AnswerStore second(scratch.path("store"));
  first.refresh();
  CHECK(!first.find(key(record_count - 1)));
  scratch.write(name, bytes);
  first.add(key(10), values_of(10));
  second.add(key(11), values_of(11));
  first.refresh();
  second.refresh();
  CHECK(first.find(key(record_count - 1)) == values_of(record_count - 1));
  CHECK(first.find(key(11)) == values_of(11));
  CHECK(second.find(key(10)) == values_of(10));
}

TEST_CASE("a store that cannot grow keeps what it has") {
  const Scratch scratch;
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  AnswerStore store(scratch.path("store"));
  store.add(key(0), values_of(0));
  const rlimit small{size_t{1} << 20U, before.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  store.add(key(1), std::vector<double>(small.rlim_cur / sizeof(double)));
  setrlimit(RLIMIT_FSIZE, &before);
  CHECK(count_found(scratch) == 1);

  AnswerStore blocked(scratch.write("file", "") + "/store");
  blocked.add(key(0), values_of(0));
  blocked.refresh();
  CHECK(!blocked.find(key(0)));
}

TEST_CASE("the cache in memory keeps what is asked for, and forgets the rest") {
  AnswerCache cache(1000);
  constexpr size_t inserted = 10'000;
  for (size_t number = 0; number < inserted; ++number) {
    cache.insert(key(number), lone_answer({}, static_cast<double>(number)));
    REQUIRE(cache.find(key(0)));
  }
  CHECK(!cache.find(key(1)));
  for (size_t number = inserted - 1000; number < inserted; ++number) {
    REQUIRE(cache.find(key(number)));
    CHECK(cache.find(key(number))->violation == static_cast<double>(number));
  }
}

}  // namespace gridbrace::test
