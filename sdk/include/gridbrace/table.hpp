/// Reading and writing gb_table, the named flat arrays that cross the plugin boundary.
#pragma once

#include <gridbrace/plugin.h>

#include <algorithm>
#include <climits>
#include <deque>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

namespace gridbrace {

/// A borrowed table. Asking for an entry that it lacks throws std::out_of_range.
class TableView {
 public:
  explicit TableView(const gb_table* table) : table_(table) {}

  [[nodiscard]] const gb_table* raw() const { return table_; }
  [[nodiscard]] bool has(const std::string& name) const {
    return gb_find(table_, name.c_str()) != nullptr;
  }
  [[nodiscard]] const gb_entry& entry(const std::string& name) const {
    const gb_entry* found = gb_find(table_, name.c_str());
    if (found == nullptr) {
      throw std::out_of_range("no entry named \"" + name + "\"");
    }
    return *found;
  }
  [[nodiscard]] std::span<const double> numbers(const std::string& name) const {
    const gb_entry& found = entry(name);
    return {found.numbers, found.numbers != nullptr ? found.count : 0};
  }
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const {
    const gb_entry& found = entry(name);
    return {found.texts, found.texts + (found.texts != nullptr ? found.count : 0)};
  }
  [[nodiscard]] double number(const std::string& name) const {
    const auto values = numbers(name);
    if (values.empty()) {
      throw std::out_of_range("entry \"" + name + "\" holds no number");
    }
    return values.front();
  }
  /// A value beyond the range of int becomes the nearest end of that range.
  [[nodiscard]] int integer(const std::string& name) const {
    return static_cast<int>(std::clamp<double>(number(name), INT_MIN, INT_MAX));
  }
  [[nodiscard]] bool flag(const std::string& name) const { return number(name) != 0; }
  [[nodiscard]] std::string text(const std::string& name) const { return texts(name).at(0); }

 private:
  const gb_table* table_;
};

/// A table that owns its arrays. Moving it keeps the entries valid.
class Table {
 public:
  Table() = default;
  Table(Table&&) = default;
  Table& operator=(Table&&) = default;

  void add(std::string name, std::vector<double> numbers, std::vector<size_t> row_starts = {}) {
    Storage& stored = storage_.emplace_back();
    stored.name = std::move(name);
    stored.numbers = std::move(numbers);
    stored.numbers.reserve(1);  // an empty list of numbers still needs a pointer
    stored.row_starts = std::move(row_starts);
    const bool has_rows = !stored.row_starts.empty();
    entries_.push_back({stored.name.c_str(), stored.numbers.size(), stored.numbers.data(), nullptr,
                        has_rows ? stored.row_starts.size() - 1 : 0,
                        has_rows ? stored.row_starts.data() : nullptr});
  }

  void add_texts(std::string name, std::vector<std::string> texts) {
    Storage& stored = storage_.emplace_back();
    stored.name = std::move(name);
    stored.texts = std::move(texts);
    stored.pointers.reserve(stored.texts.size() + 1);
    for (const std::string& text : stored.texts) {
      stored.pointers.push_back(text.c_str());
    }
    entries_.push_back(
        {stored.name.c_str(), stored.texts.size(), nullptr, stored.pointers.data(), 0, nullptr});
  }

  /// Valid until this object changes or moves.
  [[nodiscard]] const gb_table* raw() {
    table_ = {entries_.size(), entries_.data()};
    return &table_;
  }

 private:
  struct Storage {
    std::string name;
    std::vector<double> numbers;
    std::vector<size_t> row_starts;
    std::vector<std::string> texts;
    std::vector<const char*> pointers;
  };
  std::deque<Storage> storage_;
  std::vector<gb_entry> entries_;
  gb_table table_{};
};

namespace detail {

template <class T>
concept NumberList =
    std::is_arithmetic_v<typename T::value_type> && !std::is_same_v<T, std::string>;

/// Stores one member of every record as the entry `name`.
template <class Record, class Field>
void write_field(Table& table, const std::string& name, std::span<const Record> records,
                 Field Record::*member) {
  if constexpr (std::is_same_v<Field, std::string>) {
    std::vector<std::string> texts;
    for (const Record& record : records) {
      texts.push_back(record.*member);
    }
    table.add_texts(name, std::move(texts));
  } else if constexpr (NumberList<Field>) {
    std::vector<double> numbers;
    std::vector<size_t> starts{0};
    for (const Record& record : records) {
      numbers.insert(numbers.end(), (record.*member).begin(), (record.*member).end());
      starts.push_back(numbers.size());
    }
    table.add(name, std::move(numbers), std::move(starts));
  } else {
    std::vector<double> numbers;
    for (const Record& record : records) {
      numbers.push_back(static_cast<double>(record.*member));
    }
    table.add(name, std::move(numbers));
  }
}

template <class Record, class Field>
void read_field(const gb_entry& entry, std::vector<Record>& records, Field Record::*member) {
  records.resize(NumberList<Field> ? entry.row_count : entry.count);
  for (size_t i = 0; i < records.size(); ++i) {
    if constexpr (std::is_same_v<Field, std::string>) {
      records[i].*member = entry.texts[i];
    } else if constexpr (NumberList<Field>) {
      (records[i].*member)
          .assign(entry.numbers + entry.row_starts[i], entry.numbers + entry.row_starts[i + 1]);
    } else if constexpr (std::is_enum_v<Field>) {
      records[i].*member = static_cast<Field>(static_cast<int>(entry.numbers[i]));
    } else {
      records[i].*member = static_cast<Field>(entry.numbers[i]);
    }
  }
}

}  // namespace detail

/// Writes records as entries "group.field", for each field that Record::fields lists.
template <class Record>
void write_records(Table& table, const std::string& group, std::span<const Record> records) {
  Record::fields([&](const char* field, auto member) {
    detail::write_field(table, group + "." + field, records, member);
  });
}

/// The reverse of write_records. A field that the table lacks keeps its default.
template <class Record>
std::vector<Record> read_records(const gb_table* table, const std::string& group) {
  std::vector<Record> records;
  Record::fields([&](const char* field, auto member) {
    if (const gb_entry* entry = gb_find(table, (group + "." + field).c_str())) {
      detail::read_field(*entry, records, member);
    }
  });
  return records;
}

}  // namespace gridbrace
