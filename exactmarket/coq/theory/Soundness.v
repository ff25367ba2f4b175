(** At any point where they hold, the conditions of Conditions.v mean what they mirror. *)
From ExactMarket Require Export Conditions.

Lemma unforced_on_offer M L i y : allowed M L i y -> on_offer M L (pricing_of [] []) i y.
Proof.
  assert (Empty : forall k, Q2R (at_index [] k) = 0) by (intros [|k]; unfold Q2R; simpl; lra).
  assert (Free : forall j, paid L (pricing_of [] []) i j = 0).
  { intros j. unfold paid. cbn [pricing_of of_item of_limit].
    rewrite Empty, (sum_eq _ _ (fun _ => 0)), sum_zero; [ring|].
    intros k _. rewrite Empty. now destruct lists, binds. }
  intros Hy. split; [exact Hy|]. intros z _. apply sum_le. intros j _. rewrite Free. lra.
Qed.

Section Point.
  Variable point : N -> R.
  Notation "⟦ e ⟧" := (eval point e).
  Notation holds := (holds point).
  Notation vector := (vector point).

  Lemma margin_sound D x q : holds (within_margin (rational (tolerance D)) x q) -> near D ⟦ x ⟧ q.
  Proof. unfold near. cbn -[tolerance]. rewrite abs_le, !eval_rational. lra. Qed.

  Lemma eval_horner coefficients x : ⟦ horner coefficients x ⟧ = polynomial_at coefficients ⟦ x ⟧.
  Proof.
    induction coefficients as [|c rest IH]; [reflexivity|]. simpl.
    now rewrite eval_add, eval_mul, eval_rational, IH.
  Qed.

  Lemma shown_sound D theta x n :
    holds (is_shown (rational (tolerance D)) theta x n) -> is_stated D ⟦ theta ⟧ ⟦ x ⟧ n.
  Proof.
    destruct n as [q|coefficients q|q]; [|intros [Same ?%margin_sound]|apply margin_sound].
    - simpl. rewrite <- (eval_rational point). destruct (rational q); simpl; lra.
    - simpl in *. rewrite eval_horner in Same. split; [lra|assumption].
  Qed.

  Lemma root_sound theta r : holds (root_is_shown theta r) -> is_root r ⟦ theta ⟧.
  Proof. destruct r; simpl; [easy|]. rewrite eval_horner, !eval_rational. lra. Qed.

  Variables (T : stated_market) (U : stated_limits) (payment_of : nat -> payment).
  Variables (D : stated_result) (C : stated_charges) (E : evidence).
  Let M := market_of T.
  Let L := limits_of U.
  Let Y := forcing_of C.
  Let Shared := family_of (items M) (all_together U).
  Let margin := rational (tolerance D).
  Let stated := is_stated D ⟦ theta E ⟧.

  Definition the_prices :=
    {| of_item := vector (item_price E); of_limit := vector (limit_price E) |}.
  Definition the_shares i := vector (holding (witness_of E i)).
  Definition the_allowances i := ⟦ allowance (witness_of E i) ⟧.
  Definition her_charges i j := if waived (payment_of i) j then 0 else paid L the_prices i j.
  Definition her_income i := ⟦ income_at (payment_of i) (price E (menus_of T U i) (payment_of i)) ⟧.

  Section Agent.
    Variable i : nat.
    Let row := agent_at T i.
    Let H := menus_of T U i.
    Let W := witness_of E i.
    Let F := payment_of i.
    Let p := her_charges i.

    Lemma eval_price j : ⟦ price E H F j ⟧ = p j.
    Proof.
      unfold price, p, her_charges, F. destruct waived; [easy|]. now apply (eval_pays point M).
    Qed.

    Lemma eval_forcing j : ⟦ forcing C H j ⟧ = paid L Y i j.
    Proof. apply (eval_pays point M); intros; apply eval_rational. Qed.

    Let demands i := agent_demand (agent_at T i).
    Let allowed_sound x := proj1 (allowed_iff point M U _ demands i (has_seats_iff T) eq_refl x).
    Let offer_sound := offer_sound point M U _ demands i (has_seats_iff T) eq_refl Y _ eval_forcing.
    Let offer_dual_sound :=
      offer_dual_sound point M U _ demands i (has_seats_iff T) Y _ eval_forcing.

    Lemma eval_charges q q' w j :
      (forall j, ⟦ q j ⟧ = q' j) -> ⟦ charges row q w j ⟧ = charge M i q' ⟦ w ⟧ j.
    Proof.
      intros Same. unfold charges, charge, row_of. cbn [eval].
      rewrite eval_mul, eval_rational, Same.
      simpl. unfold at_index, row, agent_at. ring.
    Qed.

    Lemma chooses_sound weak :
      holds (chooses C E (items M) H F row W weak) ->
      on_offer M L Y i (the_shares i) /\
      best_of M (on_offer M L Y i) p (her_income i + the_allowances i) i (the_shares i) /\
      (weak = false -> cheapest_of M (on_offer M L Y i) p i (the_shares i)).
    Proof.
      intros (Allowed & Forced & Rest).
      pose proof (offer_sound _ _ _ Allowed Forced) as Offered. split; [exact Offered|].
      assert (Least : holds (least_charge C E H F row W) ->
        0 < ⟦ weight W ⟧ /\
        least_costly M (on_offer M L Y i) (charge M i p ⟦ weight W ⟧) (the_shares i)).
      { intros [Weight Dual]. split; [exact Weight|]. revert Dual. apply offer_dual_sound; auto.
        intros j. apply eval_charges, eval_price. }
      assert (Spent : ⟦ scalar (items M) (price E H F) (holding W) ⟧ = cost M p (the_shares i))
        by apply eval_scalar, eval_price.
      assert (Money : ⟦ Add (income_at F (price E H F)) (allowance W) ⟧
        = her_income i + the_allowances i) by reflexivity.
      destruct (satiation W) as [d|].
      - destruct Rest as (Charge & Budget & Satiated). split.
        + apply satiated_best;
            [|rewrite <- Spent, <- Money; apply Rge_le, Rminus_ge, Rle_ge, Budget].
          revert Satiated. apply offer_dual_sound; auto. intros j.
          now apply (eval_charges _ _ (Int 1)).
        + intros ->. destruct (Least Charge). eapply least_charge_cheapest; eauto.
      - destruct Rest as [[? ?]%Least Budget]. split; [|eauto using least_charge_cheapest].
        eapply least_charge_best; eauto. rewrite <- Spent, <- Money. apply Rminus_diag_uniq, Budget.
    Qed.

    Lemma allowance_sound :
      on_offer M L Y i (the_shares i) ->
      holds (allowance_is_due C E (items M) margin H F W) ->
      (exists z, least_costly M (on_offer M L Y i) p z /\ cost M p z = the_allowances i) /\
      stated (the_allowances i) (number_at (allowances C) i).
    Proof.
      intros [_ Offered] (Allowed%allowed_sound & Dual & [Forced Cost] & Shown%shown_sound).
      apply Rminus_diag_uniq in Forced, Cost. fold eval in Forced, Cost.
      rewrite !(eval_scalar _ _ _ _ _ eval_forcing) in Forced.
      rewrite (eval_scalar _ _ _ _ _ eval_price) in Cost.
      split; [|exact Shown]. exists (vector (frugal W)). split; [|exact Cost].
      revert Dual. apply offer_dual_sound; [apply eval_price|].
      split; [exact Allowed|]. intros y Hy%Offered. exact (Rle_trans _ _ _ (Req_le _ _ Forced) Hy).
    Qed.
  End Agent.

  Lemma eval_by_counts f :
    ⟦ by_counts T (agents M) f ⟧ = sum (agents M) (fun i => count M i * ⟦ f i ⟧).
  Proof.
    unfold by_counts. rewrite eval_total. apply sum_eq. intros i _.
    destruct (f i); cbn [eval]; rewrite ?eval_rational; try reflexivity. ring.
  Qed.

  Lemma item_sound j :
    holds (item_clears T D C E (agents M) margin j) ->
    let cleared p := 0 <= p /\ (sold M the_shares j = capacity M j \/ p = 0) in
    sold M the_shares j <= capacity M j /\ cleared (of_item the_prices j) /\
    cleared (of_item Y j) /\
    stated (of_item the_prices j) (number_at (prices D) j).
  Proof.
    intros (Capacity & Clears & Forced & Shown%shown_sound). revert Capacity Clears Forced.
    unfold row_of. cbn [Formulas.holds at_most equal eval]. rewrite eval_by_counts, !eval_rational.
    change (sum _ _) with (sold M the_shares j). change (Q2R (seats T j)) with (capacity M j).
    cbn [of_item the_prices Y forcing_of pricing_of]. unfold Menus.vector. intros.
    repeat split; (exact Shown || lra).
  Qed.

  Lemma limit_sound k :
    holds (limit_clears T C E (menus_of T U) (agents M) margin k) ->
    let l := shared L k in
    within l (used M l the_shares) /\ justified l (used M l the_shares) (of_limit the_prices k) /\
    justified l (used M l the_shares) (of_limit Y k) /\
    stated (of_limit the_prices k) (number_at (limit_prices C) k).
  Proof.
    unfold limit_clears. change (shared_family _) with Shared. set (amount := by_counts _ _ _).
    cbv zeta.
    replace (used M (shared L k) the_shares) with ⟦ amount ⟧.
    - intros (Kept%bounded_iff & Price%priced_iff & Forced%priced_iff & Shown%shown_sound).
      unfold row_of in Forced. rewrite eval_rational in Forced. tauto.
    - unfold amount. rewrite eval_by_counts. apply sum_eq. intros i _.
      change (binds _ i) with (applies (member Shared k) i). destruct (applies _ i); [|simpl; ring].
      unfold Shared. now rewrite eval_units.
  Qed.

  Variables weak allowances_due : bool.
  Hypothesis Holds : holds (conditions T U payment_of D C E weak allowances_due).

  Definition each_agent i (Hi : agent M i) := chooses_sound i weak (proj1 (proj1 Holds i Hi)).
  Definition each_item j (Hj : item M j) := item_sound j (proj1 (proj2 Holds) j Hj).
  Definition each_limit k (Hk : (k < shared_limits L)%nat) :=
    limit_sound k (proj1 (proj2 (proj2 Holds)) k Hk).

  Lemma limits_kept : keeps_limits M L the_shares.
  Proof.
    assert (Allowed : forall i, agent M i -> allowed M L i (the_shares i)) by apply each_agent.
    split; [split|..]; auto;
      [intros i j Hi; apply (Allowed i Hi)|apply Allowed|apply each_item|apply each_limit].
  Qed.

  Lemma both_clear : limits_clear M L the_prices the_shares /\ limits_clear M L Y the_shares.
  Proof. split; (split; [split; apply each_item|apply each_limit]). Qed.

  Lemma result_shown : shows D ⟦ theta E ⟧ M (of_item the_prices) the_shares.
  Proof.
    split; [apply root_sound, Holds|apply each_item|..].
    - intros i j Hi Hj. destruct (proj1 Holds i Hi) as (_ & _ & Shares & _).
      exact (shown_sound _ _ _ _ (Shares j Hj)).
    - intros i Hi. destruct (proj1 Holds i Hi) as (_ & _ & _ & Shown%shown_sound).
      rewrite (eval_scalar _ _ _ _ (value M i)) in Shown; [exact Shown|]. intros j.
      apply eval_rational.
  Qed.

  (** Where nothing is forced and no allowances are due, she chooses among all allowed bundles. *)
  Lemma chooses_unforced i :
    Y = pricing_of [] [] -> allowances_due = false -> agent M i ->
    best_of M (allowed M L i) (her_charges i) (her_income i) i (the_shares i) /\
    (weak = false -> cheapest_of M (allowed M L i) (her_charges i) i (the_shares i)).
  Proof.
    intros Unforced NotDue Hi. destruct (each_agent i Hi) as (_ & [Afford Best] & Cheapest).
    assert (Offered : forall y, allowed M L i y -> on_offer M L Y i y)
      by (rewrite Unforced; apply unforced_on_offer).
    destruct (proj1 Holds i Hi) as (_ & None & _). rewrite NotDue in None.
    change (the_allowances i = 0) in None. rewrite None, Rplus_0_r in Afford, Best.
    split; [split; auto|]. intros Full y Hy. apply Cheapest; auto.
  Qed.
End Point.

Lemma income_from_budget point T U E i :
  her_income point T U (from_budget T) E i = budget (market_of T) i.
Proof. apply eval_rational. Qed.
