"""Big-bucket lot sizing: where stops part the periods, the set-ups alone decide a plan."""
