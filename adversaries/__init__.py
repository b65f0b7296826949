"""Hard distributions and ordinary instances for lcasim.

Each module is one construction: its distribution, its floor and its best strategy. They use only
lcasim's public names and register through entry points, as any other package would.
"""
