// Country outlines from the bundled Natural Earth data, so the map needs no tile server.

const DETAILED_BELOW_SPAN = 700;
const atlases = new Map();

function countries(scale) {
  if (!atlases.has(scale)) {
    const address = new URL(`../../vendor/countries-${scale}.json`, import.meta.url);
    atlases.set(
      scale,
      d3.json(address).then((atlas) => topojson.feature(atlas, atlas.objects.countries)),
    );
  }
  return atlases.get(scale);
}

/** SVG path data for the land in and well around `bounds`, in the layout's coordinates. */
export async function landOutline(projection, [[left, top], [right, bottom]]) {
  // The network and its tables come first; Safari has no idle callback.
  await new Promise(
    (resolve) => window.requestIdleCallback?.(resolve, { timeout: 500 }) ?? setTimeout(resolve),
  );
  const span = Math.max(right - left, bottom - top);
  const reach = Math.max(2 * span, 100);
  const clipped = d3
    .geoMercator()
    .scale(projection.scale())
    .translate(projection.translate())
    .rotate(projection.rotate())
    .precision(0)
    .clipExtent([
      [left - reach, top - reach],
      [right + reach, bottom + reach],
    ]);
  return d3.geoPath(clipped).digits(2)(
    await countries(span < DETAILED_BELOW_SPAN ? "50m" : "110m"),
  );
}
