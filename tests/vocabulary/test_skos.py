import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdflib import DCTERMS, OWL, RDF, SKOS, Graph, Literal, Namespace, URIRef

import marcamc
from tests.support import codes, read_with_pymarc, shared
from tests.vocabulary.helpers import SUBJECTS, THESAURUS, authority

BASE = Namespace("https://archive.example/subjects/")


def graph_of(records, folder, **options):
    report = marcamc.write(records, folder / "out.ttl", **options)
    return Graph().parse(folder / "out.ttl", format="turtle"), report


def test_each_field_has_its_property(tmp_path):
    notes = ["667 ## $aStaff", "670 ## $aBook$bp. 1", "680 ## $iScope", "681 ## $iExample"]
    records = [
        authority("a 1/x", "072 ## $a63", "150 ## $aDogs$xCare", "450 ## $aK9", "550 ## $wg$aPets", *notes),
        authority(
            2, "040 ## $bfre", "150 ## $aPets", "550 ## $wh$aDogs$xCare", "550 ## $aOld", "550 ## $aGone"
        ),
        authority(3, "150 ## $aOld", status="d"),
        authority(4, "150 ## $aBeasts", "260 ## $aPets$aDogs--Care", kind="b"),
    ]
    graph, report = graph_of(records, tmp_path, base_uri=BASE.rstrip("/"))
    dogs, pets, old = BASE["a1%2Fx"], BASE["2"], BASE["3"]
    assert set(graph.subjects(RDF.type, SKOS.Concept)) == {dogs, pets, old}
    assert set(graph.predicate_objects(dogs)) == {
        (RDF.type, SKOS.Concept),
        (SKOS.inScheme, URIRef(BASE)),
        (SKOS.prefLabel, Literal("Dogs--Care")),
        (SKOS.altLabel, Literal("K9")),
        (SKOS.altLabel, Literal("Beasts")),
        (DCTERMS.identifier, Literal("a 1/x")),
        (SKOS.notation, Literal("63")),
        (SKOS.broader, pets),
        (SKOS.editorialNote, Literal("Staff")),
        (SKOS.note, Literal("Book p. 1")),
        (SKOS.scopeNote, Literal("Scope")),
        (SKOS.example, Literal("Example")),
    }
    wanted = {(SKOS.narrower, dogs), (SKOS.related, old), (SKOS.prefLabel, Literal("Pets", lang="fr"))}
    assert wanted < set(graph.predicate_objects(pets)) and (old, OWL.deprecated, Literal(True)) in graph
    assert codes(report) == ["VOC030"]


def test_records_that_share_a_number_stay_two_concepts(tmp_path):
    graph, report = graph_of([authority(1, f"150 ## $a{name}") for name in "ABC"], tmp_path)
    assert len(set(graph.subjects(RDF.type, SKOS.Concept))) == 3
    assert codes(report) == ["VOC031", "VOC031", "VOC032"]


@pytest.mark.parametrize("base", ["subjects/", "http://a b/", "http://a/> a <b"])
def test_a_base_that_is_no_address_is_refused(tmp_path, base):
    with pytest.raises(marcamc.MarcamcError, match="--base-uri"):
        marcamc.convert(SUBJECTS, tmp_path / "out.ttl", base_uri=base)


@pytest.mark.parametrize("sample", [SUBJECTS, THESAURUS])
def test_every_link_of_a_legacy_list_leads_to_a_concept(tmp_path, sample):
    graph, _ = graph_of(marcamc.read(sample), tmp_path)
    targets = set(graph.objects(None, SKOS.related | SKOS.broader | SKOS.narrower))
    assert targets and targets <= set(graph.subjects(RDF.type, SKOS.Concept))


def test_a_real_vocabulary_keeps_its_labels_links_and_addresses(tmp_path):
    records = read_with_pymarc(shared("corpus/marc/authority/mrtermer-subjects.xml"))
    graph, report = graph_of(records, tmp_path)
    label = {uri: str(text) for uri, text in graph.subject_objects(SKOS.prefLabel)}
    assert label == {URIRef(r["024"]["a"]): r["150"]["a"] for r in records} and len(label) == 1320
    links = {(r["150"]["a"], f["a"]) for r in records for f in r.get_fields("550")}
    assert {(label[a], label[b]) for a, b in graph.subject_objects(SKOS.related)} == links
    assert len(list(graph.subject_objects(SKOS.altLabel))) == 221 and not report.diagnostics


@given(st.text(st.characters(codec="utf-8", exclude_characters="\x1d\x1e\x1f$")).map("a{}z".format))
def test_any_text_stays_text(tmp_path_factory, text):
    graph, _ = graph_of([authority(text, f"150 ## $a{text}")], tmp_path_factory.mktemp("skos"))
    assert [str(label) for label in graph.objects(None, SKOS.prefLabel)] == [text]
