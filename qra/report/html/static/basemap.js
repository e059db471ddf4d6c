// Online tiles under the map. Nothing here runs until the reader ticks the box.
QRA.baseMap = (() => {
  const tiles = new Map();
  const MAX_KEPT = 400;
  return (view, context, address, failed) => {
    const { longitude, northing, unitsPerRadian } = QRA.map.plane;
    const world = 2 * Math.PI * unitsPerRadian;
    const corner = [-((longitude + 180) / 360) * world, (northing - Math.PI) * unitsPerRadian];
    const zoom = Math.max(0, Math.min(18, Math.round(Math.log2((world * view.scale) / 256))));
    const [count, side] = [2 ** zoom, world / 2 ** zoom];
    const tileAt = (pixel) => view.toPlane(pixel).map((value, axis) => Math.floor((value - corner[axis]) / side));
    const [first, last] = [tileAt([0, 0]), tileAt([view.width, view.height])];
    if (tiles.size > MAX_KEPT) tiles.clear();
    for (let row = Math.max(0, first[1]); row <= Math.min(count - 1, last[1]); row++) {
      for (let column = first[0]; column <= last[0]; column++) {
        const fields = { z: zoom, x: ((column % count) + count) % count, y: row };
        const source = address.replace(/\{([xyz])\}/g, (_, field) => fields[field]);
        if (!tiles.has(source)) {
          tiles.set(source, Object.assign(new Image(), { onload: () => view.draw(), onerror: failed, src: source }));
        }
        const [left, top] = view.toPixel([corner[0] + column * side, corner[1] + row * side]);
        const [tile, pixels] = [tiles.get(source), side * view.scale + 0.5];
        if (tile.naturalWidth) context.drawImage(tile, left, top, pixels, pixels);
      }
    }
  };
})();
