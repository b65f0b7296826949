"""Look closely at a strategy: is it a lawful LCA, and what did it do in one trial?"""
