"""Checks that warn of a wrong answer. They never change the scheme."""
