#!/usr/bin/env python3
from sautops.cli import main

if __name__ == "__main__":
    main()
