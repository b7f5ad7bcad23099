<?xml version="1.0" encoding="UTF-8"?>
<collection xmlns="http://www.loc.gov/MARC21/slim">
<record>
  <leader>00631npcaa2200181 i 4500</leader>
  <controlfield tag="001">MS-201</controlfield>
  <controlfield tag="005">20240311101500.0</controlfield>
  <controlfield tag="008">240311i18941951ohu                 eng d</controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">XxEHS</subfield>
    <subfield code="b">eng</subfield>
    <subfield code="e">dacs</subfield>
    <subfield code="c">XxEHS</subfield>
  </datafield>
  <datafield tag="100" ind1="1" ind2=" ">
    <subfield code="a">Verhaegen, Zoë,</subfield>
    <subfield code="d">1872-1951.</subfield>
  </datafield>
  <datafield tag="245" ind1="1" ind2="0">
    <subfield code="a">Zoë Verhaegen papers,</subfield>
    <subfield code="f">1894-1951.</subfield>
  </datafield>
  <datafield tag="300" ind1=" " ind2=" ">
    <subfield code="a">2.5</subfield>
    <subfield code="f">linear feet</subfield>
  </datafield>
  <datafield tag="351" ind1=" " ind2=" ">
    <subfield code="a">Organized in two series: Letters; Seed catalogues.</subfield>
  </datafield>
  <datafield tag="506" ind1="0" ind2=" ">
    <subfield code="a">Open for research.</subfield>
  </datafield>
  <datafield tag="520" ind1="2" ind2=" ">
    <subfield code="a">Letters and order books of a nursery gardener, who sold her first roses at $1 a dozen.</subfield>
  </datafield>
  <datafield tag="546" ind1=" " ind2=" ">
    <subfield code="a">In English and French.</subfield>
  </datafield>
  <datafield tag="650" ind1=" " ind2="0">
    <subfield code="a">Nurseries (Horticulture)</subfield>
    <subfield code="z">Ohio.</subfield>
  </datafield>
  <datafield tag="852" ind1=" " ind2=" ">
    <subfield code="a">Example Historical Society</subfield>
  </datafield>
</record>
<record>
  <leader>00616npcaa2200181 i 4500</leader>
  <controlfield tag="001">MS-202</controlfield>
  <controlfield tag="005">20240311101500.0</controlfield>
  <controlfield tag="008">240311i19081937ohu                 rus d</controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">XxEHS</subfield>
    <subfield code="b">eng</subfield>
    <subfield code="e">dacs</subfield>
    <subfield code="c">XxEHS</subfield>
  </datafield>
  <datafield tag="110" ind1="2" ind2=" ">
    <subfield code="6">880-01</subfield>
    <subfield code="a">Kruzhok "Zarnit︠s︡a."</subfield>
  </datafield>
  <datafield tag="245" ind1="1" ind2="0">
    <subfield code="a">Zarnit︠s︡a reading circle records,</subfield>
    <subfield code="f">1908-1937.</subfield>
  </datafield>
  <datafield tag="300" ind1=" " ind2=" ">
    <subfield code="a">3</subfield>
    <subfield code="f">volumes</subfield>
  </datafield>
  <datafield tag="506" ind1="0" ind2=" ">
    <subfield code="a">Open for research.</subfield>
  </datafield>
  <datafield tag="520" ind1="2" ind2=" ">
    <subfield code="a">Minutes and loan registers of a Russian reading circle in a mill town.</subfield>
  </datafield>
  <datafield tag="546" ind1=" " ind2=" ">
    <subfield code="a">In Russian.</subfield>
  </datafield>
  <datafield tag="650" ind1=" " ind2="0">
    <subfield code="a">Book clubs (Discussion groups)</subfield>
    <subfield code="z">Ohio.</subfield>
  </datafield>
  <datafield tag="852" ind1=" " ind2=" ">
    <subfield code="a">Example Historical Society</subfield>
  </datafield>
  <datafield tag="880" ind1="2" ind2=" ">
    <subfield code="6">110-01/(N</subfield>
    <subfield code="a">Кружок "Зарница."</subfield>
  </datafield>
</record>
<record>
  <leader>00557nkcaa2200169 i 4500</leader>
  <controlfield tag="001">PH-17</controlfield>
  <controlfield tag="005">20240311101500.0</controlfield>
  <controlfield tag="008">240311i19201929ohunnn            ineng d</controlfield>
  <datafield tag="040" ind1=" " ind2=" ">
    <subfield code="a">XxEHS</subfield>
    <subfield code="b">eng</subfield>
    <subfield code="e">dacs</subfield>
    <subfield code="c">XxEHS</subfield>
  </datafield>
  <datafield tag="110" ind1="2" ind2=" ">
    <subfield code="a">Brückner &amp; Łada Studio.</subfield>
  </datafield>
  <datafield tag="245" ind1="1" ind2="0">
    <subfield code="a">Brückner &amp; Łada Studio photographs,</subfield>
    <subfield code="f">1920-1929.</subfield>
  </datafield>
  <datafield tag="300" ind1=" " ind2=" ">
    <subfield code="a">412</subfield>
    <subfield code="f">glass negatives</subfield>
  </datafield>
  <datafield tag="506" ind1="1" ind2=" ">
    <subfield code="a">The negatives are fragile; readers use the contact prints.</subfield>
  </datafield>
  <datafield tag="520" ind1="2" ind2=" ">
    <subfield code="a">Wedding and school portraits.</subfield>
  </datafield>
  <datafield tag="546" ind1=" " ind2=" ">
    <subfield code="a">Captions in English.</subfield>
  </datafield>
  <datafield tag="655" ind1=" " ind2="7">
    <subfield code="a">Portrait photographs.</subfield>
    <subfield code="2">lcgft</subfield>
  </datafield>
  <datafield tag="852" ind1=" " ind2=" ">
    <subfield code="a">Example Historical Society</subfield>
  </datafield>
</record>
</collection>
