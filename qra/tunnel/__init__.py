"""A road tunnel in one dimension and time: what an accident does to the people in the tube.

`model.simulate` is the way in. One of the `incidents` in a `tube` gives `sources` of heat or gas, which
`transport` carries along it. With the `immediate_effects` of flame and blast, that makes the `conditions`
from which the road `users` try to `escape`.
"""
