#include "support/result.h"

#include <gtest/gtest.h>

namespace strata::test
{
TEST(Results, WhatIsMissingFailsATest)
{
  const Result row = Result::parse(R"({"x": 2, "nan": null, "list": [1, null], "none": [], "name": "a"})");
  EXPECT_LT(row["x"], 3);
  EXPECT_EQ(row["name"], "a");
  EXPECT_THROW(row["y"], std::out_of_range);
  EXPECT_THROW(row["nan"], std::out_of_range);
  EXPECT_THROW(row.contains("nan"), std::out_of_range);
  EXPECT_THROW(row["list"][1], std::out_of_range);
  EXPECT_THROW(row["list"][2], std::out_of_range);
  EXPECT_THROW(static_cast<void>(row["list"] == row["list"]), std::out_of_range);
  EXPECT_THROW(row["none"].begin(), std::out_of_range);
  EXPECT_THROW(static_cast<void>(row["name"] < 3), std::out_of_range);
}
} // namespace strata::test
