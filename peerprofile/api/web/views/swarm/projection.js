// Profiles in two dimensions: the plane of most spread, found by orthogonal iteration.
//
// A plane has no up or left, and its axes can swap or flip on the slightest change. So each
// picture is turned, and mirrored if need be, to lie as near as it can to the one before.

const ITERATIONS = 60;

const dot = (a, b) => a.reduce((sum, x, n) => sum + x * b[n], 0);
const plus = (a, factor, b) => a.map((x, n) => x + factor * b[n]);

/** From a Map of id to profile, a Map of id to [x, y]. `before` is the last result. */
export function project(profiles, before = new Map()) {
  const rows = [...profiles.values()];
  const zero = rows[0].map(() => 0);
  const mean = rows.reduce((sum, row) => plus(sum, 1 / rows.length, row), zero);
  const centred = rows.map((row) => plus(row, -1, mean));
  const covariance = zero.map((_, n) => centred.reduce((sum, row) => plus(sum, row[n], row), zero));

  // Starting from the last picture keeps the same plane when two are about as good.
  const ids = [...profiles.keys()];
  const axes = [];
  for (const side of [0, 1]) {
    const nudge = zero.map((_, n) => 1e-3 * Math.sin((n + 1) * (side + 1)));
    let axis = centred.reduce((sum, row, n) => plus(sum, before.get(ids[n])?.[side] ?? 0, row), nudge);
    for (let n = 0; n < ITERATIONS; n++) {
      axis = covariance.map((row) => dot(row, axis));
      for (const earlier of axes) axis = plus(axis, -dot(axis, earlier), earlier);
      const length = Math.hypot(...axis);
      axis = length > 1e-12 ? axis.map((x) => x / length) : zero;
    }
    axes.push(axis);
  }
  return align(new Map(ids.map((id, n) => [id, axes.map((axis) => dot(axis, centred[n]))])), before);
}

/** Orthogonal Procrustes, which in two dimensions has a closed form. */
function align(points, before) {
  const [best] = [1, -1]
    .map((mirror) => {
      let [along, across] = [0, 0];
      for (const [id, [x, y]] of points) {
        const [u, v] = before.get(id) ?? [0, 0];
        along += x * u + mirror * y * v;
        across += x * v - mirror * y * u;
      }
      return { mirror, fit: Math.hypot(along, across), angle: Math.atan2(across, along) };
    })
    .sort((a, b) => b.fit - a.fit);
  const [cos, sin] = [Math.cos(best.angle), Math.sin(best.angle)];
  const turn = ([x, y]) => [cos * x - sin * best.mirror * y, sin * x + cos * best.mirror * y];
  return new Map([...points].map(([id, point]) => [id, turn(point)]));
}
