"""What narrows or steers a list: filters, genres, companions, and items to find more like."""
