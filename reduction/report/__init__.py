"""Documents for people: what each says, as a `Page`; its figures; and the formats that it is written in."""
