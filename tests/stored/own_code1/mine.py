from properties import AnyInstance, claim, must


@claim("few", "There are fewer than three goods.", on=AnyInstance)
def few(run):
    yield must(len(run.instance.goods) < 3, "fewer than three goods")


@claim("not-many", "There are fewer than ninety goods.", on=AnyInstance)
def not_many(run):
    yield must(len(run.instance.goods) < 90, "fewer than ninety goods")


def grab(instance):
    return {instance.agents[0]: instance.goods}
