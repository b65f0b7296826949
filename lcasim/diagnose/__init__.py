"""Look closely at a strategy: is it a valid LCA, and what did it do in one trial?"""
