// Parses the pieces of an entry, and settles which of them holds where.

#include "equation/assignments.h"

#include <algorithm>
#include <numeric>

namespace specfrac {
namespace {

std::vector<std::string> pieces_of(const std::string& text) {
  std::vector<std::string> pieces = split(text, ';');
  if (pieces.size() > 1 && pieces.back().empty()) pieces.pop_back();
  return pieces;
}

struct Piece {
  std::string species;
  std::optional<std::string> where;
  std::string formula;
};

Piece parse_piece(std::string text) {
  Piece piece;
  const auto at = text.find('@');
  if (at != std::string::npos && text.find('"') > at) {
    piece.species = trim(text.substr(0, at));
    text.erase(0, at + 1);
  }
  // A name may hold colons too. Those of a formula come after a question mark.
  const auto colon = text.rfind(':', text.find('?', text.rfind('"') + 1));
  if (colon != std::string::npos) piece.where = trim(text.substr(0, colon));
  piece.formula = trim(text.substr(colon + 1));
  return piece;
}

}  // namespace

std::string piece_for_species(const Parameters& parameters, const std::string& path, std::size_t n_species,
                              int species) {
  const std::vector<std::string> pieces = pieces_of(parameters.text(path));
  if (pieces.size() > 1 && pieces.size() != n_species)
    parameters.reject(
        path, cat("there are ", pieces.size(), " values for ", n_species, " species; give one for all or one each"));
  return pieces.empty() ? "" : pieces[pieces.size() == 1 ? 0 : species];
}

std::vector<std::optional<Assignment>> assign(const Parameters& parameters, const std::vector<std::string>& paths,
                                              const Regions& regions, const std::string& kind,
                                              const std::vector<std::string>& all_species, int species,
                                              bool is_positional) {
  std::vector<std::optional<Assignment>> result(regions.n_tags());
  std::vector<int> all_tags(regions.n_tags());
  std::iota(all_tags.begin(), all_tags.end(), 0);
  for (const std::string& path : paths) {
    std::vector<Piece> pieces;
    for (const std::string& text : pieces_of(parameters.text(path))) pieces.push_back(parse_piece(text));
    if (is_positional &&
        std::none_of(pieces.begin(), pieces.end(), [](const Piece& p) { return p.where || !p.species.empty(); })) {
      const std::string formula = piece_for_species(parameters, path, all_species.size(), species);
      if (!formula.empty()) std::fill(result.begin(), result.end(), Assignment{path, formula, 0});
      continue;
    }
    for (const Piece& piece : pieces) {
      if (!piece.species.empty() && std::count(all_species.begin(), all_species.end(), piece.species) == 0)
        parameters.reject(
            path, cat("there is no species '", excerpt(piece.species), "'; the species are ", join(all_species)));
      if (!piece.where && !is_positional)
        parameters.reject(path, cat("say where the value holds, as in 'all: ", excerpt(piece.formula), "'"));
      const std::string places = piece.where.value_or("all");
      for (const std::string& where :
           regions.find(places).empty() && !places.empty() ? split(places, ',') : std::vector{places}) {
        const bool is_all = lower(where) == "all";
        const std::vector<int> tags = is_all ? all_tags : regions.find(unquote(where));
        if (tags.empty())
          parameters.reject(path,
                            cat("the mesh has no ", kind, " '", excerpt(where), "'. It has: ", regions.describe()));
        if (!piece.species.empty() && piece.species != all_species[species]) continue;
        const Assignment own{path, piece.formula, (piece.species.empty() ? 0 : 2) + (is_all ? 0 : 1)};
        for (const int tag : tags) {
          std::optional<Assignment>& held = result[tag];
          if (held && held->precedence == own.precedence && (held->path != path || held->formula != own.formula))
            parameters.reject(path, cat("the ", kind, " '", excerpt(where), "' also gets '", excerpt(held->formula),
                                        "' from ", held->path, "; keep one"));
          if (!held || held->precedence < own.precedence) held = own;
        }
      }
    }
  }
  return result;
}

}  // namespace specfrac
