"""What every other package stands on: errors, messages, arrays, the metric frame, compiling and workers."""

import time

IMPORTED_AT_S = time.time()  # `import qra` passes here first
