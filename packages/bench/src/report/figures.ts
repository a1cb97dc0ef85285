/** The value below which a share of the samples lie, interpolated. */
export function quantile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const place = (sorted.length - 1) * share;
  const [below = NaN, above = NaN] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place - Math.floor(place));
}

/** The median, or `undefined` for no samples. */
export function median(samples: readonly number[] | undefined): number | undefined {
  return samples?.length ? quantile(samples, 0.5) : undefined;
}

/** A number with as many digits as a timing deserves. */
export function figure(value: number | undefined): string {
  if (value === undefined) return '–';
  if (Math.abs(value) >= 100) return Math.round(value).toLocaleString('en-US');
  return value.toLocaleString('en-US', { maximumSignificantDigits: Math.abs(value) < 1 ? 2 : 3 });
}

/** The median and its spread: the range, or from ten samples on, their middle half. */
export function withSpread(samples: readonly number[] | undefined): string {
  if (!samples?.length) return '–';
  if (samples.length === 1) return `${figure(samples[0])} (once)`;
  const [low, high] = (samples.length < 10 ? [0, 1] : [0.25, 0.75]).map((share) =>
    figure(quantile(samples, share)),
  );
  return `${figure(median(samples))} (${low}–${high})`;
}

/** One median over another, when both are known. */
export function ratioOf(
  samples: readonly number[] | undefined,
  base: readonly number[] | undefined,
): number | undefined {
  const [over, under] = [median(samples), median(base)];
  return over === undefined || !under ? undefined : over / under;
}

/** A ratio, as in "0.5 ×". */
export function times(ratio: number | undefined): string {
  return ratio === undefined ? '–' : `${figure(ratio)} ×`;
}

/** A Markdown table. Its first row is the head. */
export function table([head = [], ...rows]: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [head, head.map(() => '---'), ...rows].map(line).join('\n');
}
