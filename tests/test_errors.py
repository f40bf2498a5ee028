import pickle

from indirect.errors import InputError


def test_the_message_has_place_cause_and_remedy():
    error = InputError("the mass is -1 kg", "give a positive mass")
    assert str(error) == "the mass is -1 kg. Give a positive mass."
    assert str(error.at("legs.csv")) == f"legs.csv: {error}"
    assert str(error.at("legs.csv", 3)) == f"legs.csv, line 3: {error}"


def test_an_error_survives_the_trip_from_a_worker_process():
    error = InputError("cause.", "Remedy.", path="legs.csv", line=3)
    copy = pickle.loads(pickle.dumps(error))
    assert str(copy) == "legs.csv, line 3: cause. Remedy."
    assert vars(copy) == vars(error)
