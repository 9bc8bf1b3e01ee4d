"""The first stage of `check`: one module for each question about a model.

Each returns a typed result with numbers and a severity. Nothing here writes a sentence.
"""
