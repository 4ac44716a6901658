#pragma once

#include <filesystem>
#include <vector>

namespace strata
{
/// While it lives, no other run of strata writes into a folder. It leaves no file, and ends with the process.
class FolderClaim
{
public:
  /// The folder must exist. Throws an InputError if another run has it.
  explicit FolderClaim(std::filesystem::path directory);
  FolderClaim(const FolderClaim &) = delete;
  FolderClaim &operator=(const FolderClaim &) = delete;
  ~FolderClaim();

  /// Removes the files that an earlier study wrote there, but for those that are now input.
  void clear_earlier_study(const std::vector<std::filesystem::path> &inputs) const;

private:
  std::filesystem::path directory;
  int descriptor;
};
} // namespace strata
