Header header
Object[] objects
ObjectClass[] classes  # on a topic, a class left out is taken from the parameter namo/classes
