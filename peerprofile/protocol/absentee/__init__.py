"""Absentee ballots: likes that a peer signs for keeping, which count while it is away.

ballot.py    the signed ballot, and the stamp by which ballots are ordered
signer.py    when to sign our own
box.py       which of other members' ballots to keep
roster.py    what is remembered of each member, even without their ballot
carrier.py   the exchanges by which ballots travel, which joins all of these
calendar.py  whether the clock can be trusted with dates
"""
