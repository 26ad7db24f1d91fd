/** Pearson's statistic as standard normal deviates (Wilson and Hilferty). Above 3.7 has a chance of 1 in 10,000. */
export function chiSquareDeviates(observed, expected) {
  const bins = [...expected.keys()].filter((i) => expected[i] > 0);
  if (observed.some((count, i) => count > 0 && !(expected[i] > 0))) return Number.POSITIVE_INFINITY;
  const statistic = bins.reduce((sum, i) => sum + (observed[i] - expected[i]) ** 2 / expected[i], 0);
  const variance = 2 / (9 * (bins.length - 1));
  return (Math.cbrt(statistic / (bins.length - 1)) - 1 + variance) / Math.sqrt(variance);
}

export function histogram(values, bins) {
  const counts = new Array(bins).fill(0);
  for (const value of values) counts[value]++;
  return counts;
}
