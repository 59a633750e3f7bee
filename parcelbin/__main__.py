"""The `parcelbin` command, and `python -m parcelbin`."""

import atexit
import gc
import os


def main() -> None:
    # Start quickly: no matrix here is worth a thread, and the imports leave nothing to collect.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    from parcelbin.cli.main import app

    app(prog_name="parcelbin")


if __name__ == "__main__":
    main()
