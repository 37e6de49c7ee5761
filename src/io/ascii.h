#pragma once

#include <string>
#include <string_view>
#include <vector>

// ASCII only, so that the locale never changes how a file reads.

namespace certinav {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n'; }

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::string lower_case(std::string_view text);

/// The pieces between any of the separators, without the empty ones.
std::vector<std::string_view> split_words(std::string_view text, std::string_view separators = " ");

/// Whether `word` is one of the space-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);

/// Text from a file, fit for a message: in quotes, short, and with no control characters.
std::string excerpt(std::string_view text);

}  // namespace certinav
