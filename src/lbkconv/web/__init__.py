"""The server behind the page. `routes` describes the requests, `jobs` runs them, and `worker` calls the library."""
