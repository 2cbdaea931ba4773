"""The study of Farrugia, Briffa and Buttigieg (2023), rerun on any network. No Django."""
