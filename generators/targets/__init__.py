"""The laws that draws are judged against."""
