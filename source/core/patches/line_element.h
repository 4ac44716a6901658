#pragma once

// The Lagrange element of a degree from 1 to 4 on the unit interval. The kernels include this, so all is static.

namespace strata::line_element
{
/// The Gauss-Lobatto points of each degree, which are the nodes of deal.II's FE_Q too.
constexpr double nodes[5][5] = {{},
                                {0, 1},
                                {0, 0.5, 1},
                                {0, 0.27639320225002103036, 0.72360679774997896964, 1},
                                {0, 0.17267316464601142810, 0.5, 0.82732683535398857190, 1}};

struct GaussRule
{
  double points[6], weights[6];
};

/// By their number of points, from 2 on.
constexpr GaussRule gauss_rules[7] = {
    {},
    {},
    {{0.21132486540518711775, 0.78867513459481288225}, {0.5, 0.5}},
    {{0.11270166537925831148, 0.5, 0.88729833462074168852}, {5.0 / 18, 8.0 / 18, 5.0 / 18}},
    {{0.06943184420297371239, 0.33000947820757186760, 0.66999052179242813240, 0.93056815579702628761},
     {0.17392742256872692869, 0.32607257743127307131, 0.32607257743127307131, 0.17392742256872692869}},
    {{0.04691007703066800360, 0.23076534494715845448, 0.5, 0.76923465505284154552, 0.95308992296933199640},
     {0.11846344252809454376, 0.23931433524968323402, 64.0 / 225, 0.23931433524968323402, 0.11846344252809454376}},
    {{0.03376524289842398609, 0.16939530676686774317, 0.38069040695840154568, 0.61930959304159845432,
      0.83060469323313225683, 0.96623475710157601391},
     {0.08566224618958517252, 0.18038078652406930378, 0.23395696728634552369, 0.23395696728634552369,
      0.18038078652406930378, 0.08566224618958517252}}};

/// At t, the polynomial that is 1 at point i of n, and 0 at the others but for the one left out.
static constexpr double lagrange(const double *points, const int n, const int i, const double t,
                                 const int left_out = -1)
{
  double product = 1;
  for (int j = 0; j < n; ++j)
    product *= j == i || j == left_out ? 1 : (t - points[j]) / (points[i] - points[j]);
  return product;
}

static constexpr double lagrange_slope(const double *points, const int n, const int i, const double t)
{
  double sum = 0;
  for (int j = 0; j < n; ++j)
    sum += j == i ? 0 : lagrange(points, n, i, t, j) / (points[i] - points[j]);
  return sum;
}
} // namespace strata::line_element
