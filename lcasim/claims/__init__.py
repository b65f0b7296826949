"""The paper's theorems, each as experiments with a computed verdict. See docs/theorems.md."""
