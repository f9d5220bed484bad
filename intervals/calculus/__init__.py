"""Certified facts about functions: ranges, Taylor models and growth."""
