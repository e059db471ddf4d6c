"""What every other package stands on: errors, messages, arrays, the metric frame, compiling and workers."""
