"""SKOS output keeps the standard's integrity conditions, as rdflib reads it."""

import pytest
from rdflib import OWL, RDF, SKOS, Graph, Literal, Namespace

import marcamc
from tests.vocabulary.helpers import authority, messages

OWN = Namespace("http://example.org/vocabulary/")


def graph_of(folder, *records):
    report = marcamc.write(list(records), folder / "out.ttl")
    return Graph().parse(folder / "out.ttl"), report


def test_term_is_not_related_to_one_above_it_at_any_distance(tmp_path):
    graph, report = graph_of(
        tmp_path,
        authority("1", "150 ## $aMetals", "550 ## $wh$aAlloys", "550 ## $aBrass", "550 ## $aOres"),
        authority("2", "150 ## $aAlloys"),
        authority("3", "150 ## $aBrass", "550 ## $wg$aAlloys", "550 ## $aMetals"),
        authority("4", "150 ## $aOres"),
    )
    assert list(graph.subject_objects(SKOS.related)) == [(OWN["1"], OWN["4"])]
    assert len(messages(report, "VOC033")) == 2


def test_node_label_is_a_collection_outside_the_hierarchy(tmp_path):
    graph, _ = graph_of(
        tmp_path,
        authority("1", "150 ## $aMetals"),
        authority("2", "150 ## $aMetals by colour", "550 ## $wg$aMetals", kind="e"),
        authority("3", "150 ## $aGold", "550 ## $wg$aMetals by colour"),
    )
    assert list(graph.objects(OWN["2"], RDF.type)) == [SKOS.Collection]
    assert list(graph.subject_objects(SKOS.member)) == [(OWN["2"], OWN["3"])]
    assert list(graph.subject_objects(SKOS.broader)) == [(OWN["3"], OWN["1"])]


@pytest.mark.parametrize(
    "address", ["http://a.example/100%", "http://a.example/a#b#c", "http://a.example/[1]"]
)
def test_invalid_address_is_reported_and_not_used(tmp_path, address):
    graph, report = graph_of(tmp_path, authority("1", f"024 7# $a{address}$2uri", "150 ## $aTin"))
    assert list(graph.subjects(RDF.type, SKOS.Concept)) == [OWN["1"]]
    assert "024" in messages(report, "REV001")[0]


def test_obsolete_heading_hidden_form_and_dropped_subfields(tmp_path):
    fields = "150 ## $aTin", "450 ## $wnnnb$aTinn$5XxHa", "450 ## $wnnnn$aStannum", "680 ## $iA metal$5XxHa"
    graph, report = graph_of(tmp_path, authority("1", *fields, status="o"))
    assert graph.value(OWN["1"], OWL.deprecated) == Literal(True)
    assert list(graph.objects(OWN["1"], SKOS.hiddenLabel)) == [Literal("Tinn")]
    assert list(graph.objects(OWN["1"], SKOS.altLabel)) == [Literal("Stannum")]
    assert messages(report, "REV001") == ["skos has no place for 450 $5, 680 $5; left out."]
