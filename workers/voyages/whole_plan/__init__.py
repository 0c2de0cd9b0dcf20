"""The default search under the objective `whole_plan`. It shares the loop and the kernels."""
