"""The one evaluator, and what is made of its answers: assessments, cautions and the report."""
