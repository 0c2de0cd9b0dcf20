"""When stored plans are replanned, and how the workers are asked."""
