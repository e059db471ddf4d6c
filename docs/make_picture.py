"""Draw the README's picture from the itineraries example."""

import io
from pathlib import Path

from PIL import Image

import qra

DOCS = Path(__file__).parent

results = qra.run(DOCS.parent / "examples/itineraries/study.yaml")
images = []
for figure, height in ((results.plot_map(), 3.6), (results.plot_fn(), 2.8)):
    figure.set_size_inches(10, height)
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=110)
    images.append(Image.open(buffer))
picture = Image.new("RGB", (images[0].width, sum(image.height for image in images)))
picture.paste(images[0])
picture.paste(images[1], (0, images[0].height))
picture.save(DOCS / "example.png", optimize=True)
