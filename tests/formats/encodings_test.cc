// Text in each encoding, whole and damaged.

#include <gtest/gtest.h>

#include "formats/input_file.h"

namespace specfrac {
namespace {

using namespace std::string_literals;

TEST(DecodeText, ReadsEachEncoding) {
  const std::string text = "é\n𝛼";
  EXPECT_EQ(decode_text(text), text);
  EXPECT_EQ(decode_text("\xff\xfe\xe9\0\r\0\n\0\x35\xd8\xfc\xde"s), text);
  EXPECT_EQ(decode_text("\xfe\xff\0\xe9\0\n\xd8\x35\xde\xfc"s), text);
  EXPECT_EQ(decode_text("\xe9\r\xb5"), "é\nµ");
  EXPECT_EQ(decode_text("caf\xe9"), "café");  // as UTF-8, it would be cut off
}

TEST(DecodeText, SkipsWhatIsBrokenInUtf16) {
  EXPECT_EQ(decode_text("x\0\xfc\xdey\0z"s), "xy");
  EXPECT_EQ(decode_text("x\0\x35\xd8"s), "x");
}

TEST(DecodeText, ReadsLongFiles) {
  std::string expected;
  for (int i = 0; i < 10001; ++i) expected += "xé";
  std::string latin1;
  for (int i = 0; i < 10001; ++i) latin1 += "x\xe9";
  EXPECT_EQ(decode_text(latin1), expected);
  EXPECT_EQ(decode_text(expected), expected);
}

}  // namespace

}  // namespace specfrac
