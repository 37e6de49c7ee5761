#include "io/containers/bundle.h"

#include <fmt/core.h>

#include <algorithm>

#include "certinav/error.h"
#include "io/ascii.h"

namespace certinav {
namespace {

// KITTI has its rows at oxts/data/*.txt below the folder of a drive.
constexpr int kDeepestFolder = 2;
constexpr std::size_t kMostFolderEntries = 2'000'000;

}  // namespace

bool is_hidden(std::string_view member) {
  return std::ranges::any_of(split_words(member, "/"), [](std::string_view part) {
    return (part.starts_with('.') && part != ".") || part == "__MACOSX";
  });
}

bool is_folder(const std::filesystem::path& path) {
  std::error_code absent;
  return std::filesystem::is_directory(path, absent);
}

Bundle folder_bundle(const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  Bundle bundle = {folder.string(), true, {}, [folder](const std::string& member) {
                     return InputFile(folder / member);
                   }};
  std::error_code error;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::follow_directory_symlink,
                                         error);
  for (std::size_t count = 0; !error && entry != fs::end(entry); entry.increment(error)) {
    if (++count > kMostFolderEntries) {
      throw InputError(fmt::format("{}: this folder has more than the limit of {} files",
                                   bundle.name, kMostFolderEntries));
    }
    // A folder's other subfolders, which may hold anything, are no part of the log.
    const fs::path name = entry->path().filename();
    if (entry.depth() >= kDeepestFolder || (name != "oxts" && name != "data")) {
      entry.disable_recursion_pending();
    }
    std::string member = entry->path().lexically_relative(folder).generic_string();
    std::error_code unreadable;
    if (entry->is_regular_file(unreadable) && entry->file_size(unreadable) > 0 &&
        !is_hidden(member)) {
      bundle.members.push_back(std::move(member));
    }
  }
  if (error) {
    throw InputError(fmt::format("{}: cannot list the folder: {}", bundle.name, error.message()));
  }
  std::ranges::sort(bundle.members);
  return bundle;
}

InputFile open_file(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::path outer = path;
  while (outer.has_relative_path() && !std::filesystem::exists(outer, error)) {
    outer = outer.parent_path();
  }
  if (outer == path || !std::filesystem::is_regular_file(outer, error)) return InputFile(path);
  InputFile archive(outer);
  if (!is_zip(archive)) return InputFile(path);
  return zip_bundle(archive).open(path.lexically_relative(outer).generic_string());
}

}  // namespace certinav
