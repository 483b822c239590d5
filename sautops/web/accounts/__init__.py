"""Pages of people, crews, districts and railways."""
