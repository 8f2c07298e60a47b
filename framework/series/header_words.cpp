#include "series/header_words.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace gridbrace {
namespace {

using Words = std::initializer_list<std::string_view>;

/// For headers in capitals, which show no word breaks: "INTERVALENDTIME_GMT".
bool has_run(std::string_view header, Words runs) {
  const std::string name = bare_name(header);
  return std::ranges::any_of(runs, [&](auto run) { return name.find(run) != std::string::npos; });
}

/// Whether a name is one of `words`, with nothing around it but qualifiers.
bool is_qualified(std::string_view name, Words words) {
  for (const std::string_view prefix : {"local", "delivery", "settlement", "trading", "trade",
                                        "operating", "opr", "market", "start", "end"}) {
    name.remove_prefix(name.starts_with(prefix) ? prefix.size() : 0);
  }
  for (const std::string_view suffix :
       {"utc", "gmt", "cet", "est", "ept", "lst", "local", "number", "index", "code", "no", "nr",
        "id", "ofday", "ending", "end", "beginning", "starting", "start"}) {
    const bool is_spare = name.ends_with(suffix) && name.size() > suffix.size() + 1 &&
                          std::ranges::find(words, name) == words.end();
    name.remove_suffix(is_spare ? suffix.size() : 0);
  }
  return std::ranges::find(words, name) != words.end();
}

}  // namespace

bool has_word(std::string_view header, Words words) {
  for (size_t start = 0, end = 0; start < header.size(); start = std::max(end, start + 1)) {
    for (end = start; end < header.size() && is_letter(header[end]); ++end) {
      if (end > start && header[end] <= 'Z' && header[end - 1] >= 'a') {
        break;
      }
    }
    const std::string word = lower_case(header.substr(start, end - start));
    if (std::find(words.begin(), words.end(), word) != words.end()) {
      return true;
    }
  }
  return false;
}

std::string bare_name(std::string_view header) {
  std::string name = lower_case(header.substr(0, header.find_first_of("([")));
  std::erase_if(name, [](char letter) {
    return !is_letter(letter) && !is_digit(letter) && static_cast<unsigned char>(letter) < 0x80;
  });
  return name;
}

bool names_a_start(std::string_view header) {
  return has_word(header, {"start", "starting", "begin", "beginning", "from", "hb", "von", "beginn",
                           "anfang"}) ||
         has_run(header, {"starttime", "intervalstart", "hourbeginning"});
}

bool names_an_end(std::string_view header) {
  // Not the "to" of a remark such as "(rounded to minutes)".
  const bool says_to =
      has_word(header.substr(0, header.find('(')), {"to"}) || lower_case(header).ends_with("(to)");
  return (says_to ||
          has_word(header, {"end", "ending", "ended", "until", "he", "bis", "ende", "fin"}) ||
          has_run(header, {"intervalend", "periodend", "hourend", "endzeit"}) ||
          bare_name(header).starts_with("endtime")) &&
         !names_a_start(header);
}

bool names_utc(std::string_view header) {
  return has_word(header, {"utc", "gmt"}) || header.starts_with("GMT") || header.starts_with("UTC");
}

bool names_local_time(std::string_view header) {
  return has_word(header, {"local", "lokal", "ortszeit"});
}

TimePart time_part(std::string_view header) {
  const std::string name = bare_name(header);
  const auto is = [&](Words words) { return is_qualified(name, words); };
  if (is({"year", "yr", "yyyy", "jahr", "año", "ano", "anno", "année", "年"})) {
    return TimePart::year;
  }
  if (is({"month", "mo", "mon", "mm", "monat", "mes", "mese", "mois", "月"})) {
    return TimePart::month;
  }
  if (is({"day", "dy", "dd", "dayofmonth", "tag", "día", "dia", "giorno", "jour", "日"})) {
    return TimePart::day;
  }
  if (is({"hour", "hours", "hr", "he", "hb", "stunde", "hora", "ora", "heure", "uur", "godzina"})) {
    return TimePart::hour;
  }
  if (is({"minute", "minutes", "min", "minuto"})) {
    return TimePart::minute;
  }
  if (is({"period", "interval", "sp", "tp", "isp", "ptu", "halfhour", "quarterhour", "block",
          "timeblock", "periode", "période", "periodo", "período", "viertelstunde",
          "時刻コード"})) {
    return TimePart::period;
  }
  return is({"time", "hhmm", "zeit", "uhrzeit", "時刻"}) ? TimePart::time : TimePart::none;
}

std::string as_yaml_scalar(std::string_view text) {
  const bool is_plain = std::ranges::all_of(text, [](char letter) {
    return is_letter(letter) || is_digit(letter) || letter == '_' || letter == ' ' || letter == '.';
  });
  if (is_plain && !text.empty() && lower_case(text) != "null") {
    return std::string(text);
  }
  std::string quoted = "'";
  for (const char letter : text) {
    quoted.append(letter == '\'' ? 2 : 1, is_control(letter) ? ' ' : letter);
  }
  return quoted + "'";
}

}  // namespace gridbrace
