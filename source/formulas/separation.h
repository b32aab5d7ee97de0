// A formula as a sum of products g(t) h(x).

#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

namespace specfrac {

/// For the text of each g that of its h, with "1" for what does not depend on t. Nothing unless sums, products and
/// quotients alone make a few such terms of the translated text. `places` are the names that vary from point to point.
std::optional<std::map<std::string, std::string>> separate(const std::string& translated,
                                                           const std::set<std::string>& places);

}  // namespace specfrac
