<ApplicationSettings>
<fractalIndex>2</fractalIndex><zoom>0.005</zoom><minA>-2</minA><maxB>1</maxB>
<color9Button>-256</color9Button><smoothCheckBox>true</smoothCheckBox>
<instrumentsMelodyList><string>Koto</string></instrumentsMelodyList>
</ApplicationSettings>
