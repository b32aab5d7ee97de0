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

TEST(DecodeText, TakesNoLanguageForAnEncoding) {
  const std::string text = "subsection Equation\n set Diffusion = Gehäuse: 2\nend\n";
  EXPECT_EQ(decode_text(text), text);
  EXPECT_EQ(decode_text("0 1 2 \xb0\n3 4 55\n"), "0 1 2 °\n3 4 55\n");
}

TEST(DecodeText, KeepsTheHeadOfABinaryFile) {
  for (const std::string head : {"# vtk DataFile Version 5.1\nmesh\n", "$MeshFormat\n4.1 1 8\n\1"})
    EXPECT_EQ(decode_text(head + std::string(4000, '\0') + "\xf0").substr(0, head.size()), head);
}

TEST(DecodeText, MarksWhatIsBrokenInUtf16) {
  EXPECT_EQ(decode_text("\xff\xfex\0\xfc\xdey\0"s), "x\uFFFDy");
  EXPECT_EQ(decode_text("w\0x\0y\0z"s), "wxy\uFFFD");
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
