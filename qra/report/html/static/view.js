// A canvas that pans and zooms, by mouse, touch and keyboard. It knows nothing of what is drawn on it.
QRA.View = class {
  constructor(canvas, bounds, { paint, hover, click }) {
    Object.assign(this, { canvas, bounds, paint, x: 0, y: 0, scale: 1, width: 0, height: 0 });
    const pointers = new Map();
    let travelled = 0;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      if (!pointers.size) travelled = 0;
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointermove", (event) => {
      const [before, now] = [pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
      if (!before) return hover(event, now);
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      const gap = (one, two) => Math.hypot(one[0] - two[0], one[1] - two[1]);
      pointers.set(event.pointerId, now);
      travelled += gap(before, now);
      if (other) this.zoom(gap(now, other) / (gap(before, other) || 1), other);
      else this.pan(now[0] - before[0], now[1] - before[1]);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (pointers.delete(event.pointerId) && travelled < 5) click([event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    canvas.addEventListener("pointerleave", (event) => hover(event, null));
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
        this.zoom(Math.exp(-0.003 * Math.max(-200, Math.min(200, pixels))), [event.offsetX, event.offsetY]);
      },
      { passive: false },
    );
    canvas.addEventListener("keydown", (event) => {
      const move = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (event.ctrlKey || event.metaKey || !(move || factor)) return;
      event.preventDefault();
      if (move) this.pan(...move);
      else this.zoom(factor);
    });
    new ResizeObserver(() => this.resize()).observe(canvas);
    this.resize();
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width) return; // hidden, as in print
    const first = !this.width;
    Object.assign(this, { width, height });
    if (first) this.fit(this.bounds);
    this.draw();
  }

  scaleFor([west, north, east, south]) {
    return 0.86 * Math.min(this.width / (east - west + 400), this.height / (south - north + 400));
  }

  fit(bounds) {
    [this.x, this.y] = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
    this.scale = this.scaleFor(bounds);
    this.draw();
  }

  pan(right, down) {
    [this.x, this.y] = [this.x - right / this.scale, this.y - down / this.scale];
    this.draw();
  }

  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const [x, y] = this.toPlane(pixel);
    this.scale = Math.max(this.scaleFor(this.bounds) / 16, Math.min(4, this.scale * factor));
    const [left, top] = this.toPixel([x, y]);
    this.pan(pixel[0] - left, pixel[1] - top);
  }

  toPixel([x, y]) {
    return [(x - this.x) * this.scale + this.width / 2, (y - this.y) * this.scale + this.height / 2];
  }

  toPlane([left, top]) {
    return [(left - this.width / 2) / this.scale + this.x, (top - this.height / 2) / this.scale + this.y];
  }

  // Once for each frame, however often it is asked.
  draw() {
    this.waiting ||= requestAnimationFrame(() => {
      this.waiting = 0;
      this.paint(this);
    });
  }

  // A cleared context of this canvas or of one laid over it, in pixels.
  context(canvas = this.canvas) {
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.lineCap = context.lineJoin = "round";
    return context;
  }

  // Run `work` with the context in the plane's units.
  inPlane(context, work) {
    context.save();
    context.translate(...this.toPixel([0, 0]));
    context.scale(this.scale, this.scale);
    work();
    context.restore();
  }
};
