"""Documents built to be slow. Each is a function of its size."""


def aliased(selection, count):
    return " ".join(f"a{n}: {selection}" for n in range(count))


def spreads(count):
    return " ".join(f"...F{n}" for n in range(count))


def fragment_bomb(levels):
    fragments = (f"fragment F{n} on Query {{ ...F{n + 1} ...F{n + 1} }}" for n in range(levels))
    return f"{{ ...F0 }} {' '.join(fragments)} fragment F{levels} on Query {{ __typename }}"


def fragment_cycles(count):
    return "{ ...F0 } " + " ".join(
        f"fragment F{n} on Query {{ {spreads(count)} }}" for n in range(count)
    )


def unknown_spreads(count):
    return f"{{ {spreads(count)} }}"


def repeats(count, countries=8):
    listed = " ".join(['"JP"'] * countries)
    field = f"packages(filter: {{countries: [{listed}]}}) {{ totalCount }} "
    return f"{{ {field * count} }}"


def nested_inline_fragments(levels, count=50):
    return "{" + "... {" * levels + "package(id: 1) { id name } " * count + "}" * (levels + 1)


def chained_fragments(levels, count=50):
    chain = " ".join(f"fragment F{n} on Query {{ me {{ id }} ...F{n + 1} }}" for n in range(levels))
    return f"{{ ...F0 }} {chain} fragment F{levels} on Query {{ {'me { id } ' * count} }}"


def many_operations(operations, count=45):
    body = " ".join(f"query Q{n} {{ me {{ id name }} ...F }}" for n in range(operations))
    return f"{body} fragment F on Query {{ {'me { id name email createdAt erasedAt } ' * count} }}"


def introspection(aliases):
    names = aliased("name", aliases)
    return f"{{ __schema {{ types {{ fields {{ type {{ fields {{ {names} }} }} }} }} }} }}"


def wide_catalog(pages):
    nodes = "nodes { id name allowance dataBytes validityDays countries price { amount currency } }"
    return f"{{ {aliased(f'packages(first: 100) {{ {nodes} }}', pages)} }}"


def failing_fields(aliases, blank_lines=40_000):
    price = f"fromPrice {{ {aliased('converted(currency: $c) { amount }', aliases)} }}"
    return "\n" * blank_lines + f"query($c: String!) {{ destinations {{ {price} }} }}"


def filtered(aliases):
    return (
        f"query($f: PackageFilter) {{ {aliased('packages(filter: $f) { totalCount }', aliases)} }}"
    )
