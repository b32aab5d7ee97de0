// Reads the list of names in Method/Name.

#include "operators/method_choice.h"

#include "base/text.h"

namespace specfrac {

MethodChoice::MethodChoice(const Parameters& parameters, std::string method_name) : name(std::move(method_name)) {
  if (name != "spectral") approximator.emplace(parameters, name);
  is_default = name == "bura" && !parameters.has_value("Method/Degree") && !parameters.has_value("Method/Delta") &&
               parameters.text("Method/Interval") == "spectrum";
}

std::vector<MethodChoice> MethodChoice::read_all(const Parameters& parameters) {
  std::vector<MethodChoice> choices;
  for (const std::string& name : split_list(lower(parameters.text("Method/Name"))))
    choices.emplace_back(parameters, name);
  if (choices.empty()) parameters.reject("Method/Name", "name a method, such as bura");
  return choices;
}

}  // namespace specfrac
