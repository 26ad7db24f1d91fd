const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 360, 56, 170, 36, 40];
const COLORS = ['#888888', '#a05fc4', '#d1495b', '#d99000', '#2a9d8f', '#2673c9'];
const DECADES = [-3, 1];

/** An SVG of one line for each series of errors, by frame, on a logarithmic scale. */
export function convergencePlot(title: string, series: Record<string, number[]>): string {
  const frames = Math.max(...Object.values(series).map((errors) => errors.length));
  const x = (frame: number): string => (LEFT + ((frame - 1) / (frames - 1)) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const y = (error: number): number => {
    const share = (Math.log10(error) - DECADES[0]) / (DECADES[1] - DECADES[0]);
    return Math.round(HEIGHT - BOTTOM - Math.max(0, Math.min(1, share)) * (HEIGHT - TOP - BOTTOM));
  };
  const text = (at: number | string, height: number, content: string, attributes = ''): string =>
    `<text x="${at}" y="${height}" ${attributes}>${content}</text>`;

  const parts = [
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(LEFT, 22, title, 'font-weight="600"'),
  ];
  for (let decade = DECADES[0]; decade <= DECADES[1]; decade++) {
    const value = Number(`1e${decade}`);
    parts.push(
      `<path d="M${LEFT} ${y(value)}H${WIDTH - RIGHT}" stroke="#ddd"/>`,
      text(LEFT - 8, y(value) + 4, `${value}`, 'text-anchor="end"'),
    );
  }
  for (let frame = 8; frame <= frames; frame += 8)
    parts.push(text(x(frame), HEIGHT - BOTTOM + 18, `${frame}`, 'text-anchor="middle"'));
  parts.push(text(x(frames / 2), HEIGHT - 6, 'frame', 'text-anchor="middle"'));

  // Labels go beside the lines' ends, pushed down where two would overlap.
  let lastLabel = 0;
  const byFinalError = Object.entries(series).sort(([, a], [, b]) => b[b.length - 1] - a[a.length - 1]);
  for (const [index, [name, errors]] of byFinalError.entries()) {
    const color = COLORS[index % COLORS.length];
    lastLabel = Math.max(lastLabel + 14, y(errors[errors.length - 1]) + 4);
    const points = errors.map((error, i) => `${x(i + 1)},${y(error)}`).join(' ');
    parts.push(
      `<polyline points="${points}" fill="none" stroke="${color}" stroke-width="2"/>`,
      text(WIDTH - RIGHT + 8, lastLabel, name, `fill="${color}"`),
    );
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">\n${parts.join('\n')}\n</svg>\n`;
}
